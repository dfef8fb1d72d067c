// Draws the charts, and feeds the maps the scenario that the controls choose.
// Labels reach the document only as text nodes.

const payload = JSON.parse(document.getElementById("payload").textContent);
const { axes, datasets, fields, statuses, costs, demands, isPenaltyLow, unit } = payload;
const controls = document.getElementById("controls");
const SAME = "";

async function embed(figure, spec) {
  const options = { mode: "vega-lite", renderer: "svg", actions: false };
  return (await vegaEmbed(figure.querySelector(".drawing"), spec, options)).view;
}

// The inverse of `pack` in map_data.py.
async function unpack(text, step) {
  const letters = atob(text);
  const deflated = new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const bits = new Uint32Array(bytes.length / 4);
  for (let at = 0, n = bits.length; at < n; at++) {
    bits[at] = bytes[at] | bytes[n + at] << 8 | bytes[2 * n + at] << 16 | bytes[3 * n + at] << 24;
    if (at >= step) bits[at] ^= bits[at - step];
  }
  return new Float32Array(bits.buffer);
}

function addSelect(row, axis, chosen, ...extra) {
  const label = document.createElement("label");
  const select = document.createElement("select");
  select.append(...extra, ...axis.labels.map((text, at) => new Option(text, at)));
  select.value = chosen;
  label.append(axis.name, select);
  document.getElementById(row).append(label);
  return select;
}

function scenarioAt(positions) {
  return axes.reduce((index, axis, at) => index * axis.labels.length + Number(positions[at]), 0);
}

// As `MapData.rows`.
function rows(frames, scenario, baseline) {
  const count = datasets.lines.length;
  const read = (index, field, at) =>
    frames[(index * fields.length + fields.indexOf(field)) * count + at];
  return datasets.lines.map((line, at) => ({
    ...line,
    load: read(scenario, "load", at),
    ratio: read(scenario, "ratio", at),
    time: read(scenario, "time", at),
    base_load: read(baseline, "load", at),
    base_time: read(baseline, "time", at),
  }));
}

function difference(scenario, baseline) {
  const amount = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
  const signed = (more) =>
    more ? `${amount(Math.abs(more))} ${more > 0 ? "more" : "less"}` : "the same";
  const [travel, penalty, stranded] = [costs.travel, costs.penalty, costs.stranded]
    .map((all) => all[scenario] - all[baseline]);
  const total = travel + penalty;
  const parts = penalty
    ? `: ${signed(penalty)} for unserved demand, and ${signed(travel)} for travel` : "";
  const sentences = [
    total ? `Costs ${signed(total)} than the baseline, in ${unit} a day${parts}.`
      : "Costs the same as the baseline.",
  ];
  if (total && Math.abs(total) <= costs.uncertainty[scenario] + costs.uncertainty[baseline]) {
    sentences.push("That is too little to tell from the solver's gap.");
  }
  if (demands[scenario] !== demands[baseline]) {
    sentences.push("The demand differs, so this is neither a saving nor a harm.");
  } else if (stranded && (isPenaltyLow || stranded * total <= 0)) {
    sentences.push("The penalty may be under the stranded trips' own cost.");
  }
  return sentences.join(" ");
}

function summarise(scenario, baseline) {
  const troubles = {
    pending: "has not been solved yet.",
    failed: "failed, so it has no flows.",
    not_converged: "did not converge, so its flows are not an equilibrium.",
  };
  const summary = document.getElementById("summary");
  const [own, base] = [scenario, baseline].map((index) => troubles[statuses[index]]);
  summary.classList.toggle("unfinished", Boolean(own || base));
  if (own || base) {
    summary.textContent = own ? `This scenario ${own}` : `The baseline ${base}`;
  } else if (scenario === baseline) {
    summary.textContent = "This scenario is the baseline.";
  } else {
    summary.textContent = difference(scenario, baseline);
  }
}

async function startMaps() {
  const frames = await unpack(payload.frames, fields.length * datasets.lines.length);
  const chosen = axes.map((axis) => addSelect("scenario", axis, axis.shown));
  const against = axes.map((axis) =>
    addSelect("baseline", axis, axis.baseline ?? SAME, new Option("the same", SAME)));
  const views = new Map();

  async function draw() {
    const scenario = scenarioAt(chosen.map((select) => select.value));
    const baseline = scenarioAt(against.map((select, at) => select.value || chosen[at].value));
    summarise(scenario, baseline);
    document.getElementById("vg-tooltip-element")?.classList.remove("visible");  // now out of date
    for (const figure of document.querySelectorAll("[data-map]")) {
      const name = figure.dataset.map;
      figure.hidden = !name.endsWith(controls.elements.view.value);
      if (figure.hidden) continue;
      const lines = rows(frames, scenario, baseline);
      if (views.has(name)) {
        await views.get(name).data("lines", lines).resize().runAsync();
      } else {
        const spec = { ...payload.maps[name], datasets: { ...datasets, lines } };
        views.set(name, await embed(figure, structuredClone(spec)));
      }
    }
  }

  // One drawing at a time, or a slow one could finish after its successor.
  let drawing = draw();
  controls.addEventListener("change", () => {
    document.body.ariaBusy = "true";
    const mine = drawing = drawing.then(draw).then(() => {
      if (drawing === mine) document.body.ariaBusy = "false";
    });
  });
  await drawing;
}

if (controls) await startMaps();
for (const figure of document.querySelectorAll("[data-chart]")) {
  await embed(figure, payload.charts[figure.dataset.chart]);
}
document.body.ariaBusy = "false";
