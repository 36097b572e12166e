"""Milliseconds against items, on two logarithmic scales, as SVG."""

from math import ceil, floor, log10

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555555"]
LEFT = 70
RIGHT = 470
TOP = 20
BOTTOM = 300
LINE = 15


def lines(series: dict[str, dict[int, float]]) -> str:
    """A line for each series, which maps a number of items to milliseconds."""
    sizes = sorted(next(iter(series.values())))
    times = [log10(time) for points in series.values() for time in points.values()]
    low = floor(min(times))
    high = ceil(max(times))

    def x(size: int) -> int:
        return round(LEFT + (RIGHT - LEFT) * log10(size / sizes[0]) / log10(sizes[-1] / sizes[0]))

    def y(time: float) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * (log10(time) - low) / (high - low))

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for time in (10.0**power for power in range(low, high + 1)):
        parts.append(f'<path d="M{LEFT} {y(time)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(f'<text x="{LEFT - 8}" y="{y(time) + 4}" text-anchor="end">{time:g} ms</text>')
    parts += [f'<text x="{x(size)}" y="{BOTTOM + 22}" text-anchor="middle">{size:,} items</text>' for size in sizes]
    label = -LINE
    for name, colour in zip(sorted(series, key=lambda name: -series[name][sizes[-1]]), COLOURS, strict=False):
        points = " ".join(f"{x(size)},{y(series[name][size])}" for size in sizes)
        label = max(label + LINE, y(series[name][sizes[-1]]) + 4)
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(f'<text x="{RIGHT + 8}" y="{label}" fill="{colour}">{name}</text>')
    head = '<svg xmlns="http://www.w3.org/2000/svg" width="640" height="335" font-family="sans-serif" font-size="13">'
    return "\n".join([head, *parts, "</svg>\n"])
