"""What `calibrate` should find on a unit's display, worked out from the model view's LED currents."""

from statistics import fmean, median, stdev

from support import measurements, run, write_suite


def plot_named(record, name):
    return next(plot for plot in record["tests"][0]["plots"] if plot["name"] == name)


def look(folder, colour, options):
    """Each LED's light with all lit, by row and column as a share of the brightest, and the record."""
    suite = write_suite(folder, f"""
        - pattern: {{show: all, colour: {colour}}}
        - measure brightness
        - measure refresh""")
    record = run(folder / colour, suite, "--view", "model", "--force", *options, env={"PATH": ""})
    return plot_named(record, "brightness")["values"], record


def row_shares(rows):
    means = [fmean(row) for row in rows]
    return [mean / fmean(means) for mean in means]


def worst_percent(shares):
    return 100 * max(abs(share - 1) for share in shares)


def calibration_truths(folder, *options):
    """The values, under each measurement's name, and its colour or stage where it has one."""
    colours = ["green", "red"] if "doodler" in options else ["green"]
    truths, shares = {}, []
    for colour in colours:
        rows, record = look(folder, colour, options)
        leds = [level for row in rows for level in row]
        shares.append(row_shares(rows))
        figures = {"dimmest_led_percent": 100 * min(leds) / median(leds),
                   "brightest_led_percent": 100 * max(leds) / median(leds),
                   "led_spread_percent": 100 * stdev(leds) / fmean(leds),
                   "row_spread_percent": worst_percent(shares[-1])}
        truths |= {f"{name} {colour}" if colours[1:] else name: figure for name, figure in figures.items()}
    (refresh,) = measurements(record, "refresh_hz")
    return truths | {"refresh_hz": refresh["value"],
                     "worst_row_percent as-found": worst_percent(map(fmean, zip(*shares)))}
