"""Self-contained pages that work offline."""

from pipebench.report.pages.comparison import write_comparison_page
from pipebench.report.pages.schedule import write_schedule_page

__all__ = ["write_comparison_page", "write_schedule_page"]
