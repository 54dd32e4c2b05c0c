from .comparison import write_comparison_page as write_comparison_page
from .schedule import write_schedule_page as write_schedule_page
