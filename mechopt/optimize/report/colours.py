"""The colours of every plot and page. They also differ in lightness, for print in grey."""

INK = "#1c2530"
MUTED = "#5b6673"
RULE = "#d5dae0"
PANEL = "#f4f6f8"
ACCENT = "#14508c"
GOOD = "#1b7240"
BAD = "#b3261e"
WARNING = "#8a5a00"

REJECTED = "#cfd4da"
FEASIBLE = "#6ca8dc"
PARETO = "#ad2f0b"
PROTOTYPE = "#ffd23f"

#: For the curves of a chart, in turn.
SERIES = (ACCENT, "#d9661f", "#2a9670", "#8e4a9e", "#b89412", "#4fa8d8", "#7a4a2b", "#d9689f")
