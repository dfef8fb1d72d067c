from tests.running.conftest import solves

__all__ = ["solves"]
