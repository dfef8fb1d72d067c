"""Tools that maintain the repository; none is part of the installed package."""
