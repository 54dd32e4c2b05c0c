"""Lets a value show itself in a notebook."""

from pkgutil import resolve_name


class Displayed:
    """A value that a notebook can show.

    Drawing is the job of `report`, which imports the value's module, so it is found by name when it
    is asked for. That is the one place where an earlier layer reaches a later one.
    """

    def _repr_html_(self) -> str:
        return str(resolve_name("pipebench.report.pages.notebook:html_of")(self))
