from .answer import Answer as Answer
from .columns_view import columns_text as columns_text
from .delivery import Delivery as Delivery
from .densest.listing import densest_contents as densest_contents
from .densest.plot import draw_densest as draw_densest
from .findings.curve_plot import draw_curves as draw_curves
from .findings.exports import (
    findings_csv as findings_csv,
    write_findings as write_findings,
)
from .findings.narration import discovery_contents as discovery_contents
from .findings.plots import draw_findings as draw_findings
from .findings.possible_targets import possible_targets as possible_targets
from .findings.scores import scores_frame as scores_frame, scores_text as scores_text
from .listing import Listing as Listing
from .page import answer_html as answer_html
from .pattern_files import (
    bytes_per_pattern as bytes_per_pattern,
    check_suffix as check_suffix,
    write_csv as write_csv,
    write_patterns as write_patterns,
)
from .pattern_texts import PatternTexts as PatternTexts
from .plot_style import (
    COLOURS as COLOURS,
    DOTS_PER_INCH as DOTS_PER_INCH,
    check_figure_suffix as check_figure_suffix,
    figure_bytes as figure_bytes,
    keep_layout as keep_layout,
    paper_style as paper_style,
    png_of as png_of,
    save_figure as save_figure,
)
from .rectangles import choose_axes as choose_axes, draw_rectangles as draw_rectangles
from .rules.exports import (
    checked_exceptions as checked_exceptions,
    found_exceptions as found_exceptions,
)
from .rules.narration import check_contents as check_contents, rules_contents as rules_contents
from .scaled_files import legend_beside as legend_beside, write_scaled as write_scaled
from .sql import check_dialect as check_dialect, sql_conditions as sql_conditions, sql_file as sql_file
