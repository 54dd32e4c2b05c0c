"""Lets a value show itself in a notebook."""

from pkgutil import resolve_name


class Displayed:
    """A notebook asks the value itself, but drawing is the job of `report`, which imports the value's module. So the
    painter is found by name when it is asked for: the one place where an earlier layer reaches a later one.
    """

    def _repr_html_(self) -> str:
        return str(resolve_name("pipebench.report.pages.notebook:html_of")(self))
