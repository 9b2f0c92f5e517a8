"""The printed head against the head's board and the light budget of docs/hardware/probe-circuit.md."""

import json
import math
import random
import re
import subprocess
from collections import Counter

import pcbnew
import pytest
from design import C, OUT, SOURCE, figure
from pytest import approx

NAMES = ("aperture_radius rod_diameter rod_gap rod_tilt led_height board_corner board_size board_holes board_z "
         "photodiodes photodiode_z pitch").split()
DOT_RADIUS_MM = 2.5


def openscad(folder, text, output, pitch=7.62):
    (folder / "check.scad").write_text(f'include <{SOURCE / "head.scad"}>\n{text}')
    return subprocess.run(["openscad", "-D", 'part="none"', "-D", f"pitch={pitch}", "-o", folder / output,
                           folder / "check.scad"], capture_output=True, text=True, timeout=300).stderr


@pytest.fixture(scope="module")
def head(tmp_path_factory):
    folder = tmp_path_factory.mktemp("head")
    openscad(folder, f"echo([{', '.join(NAMES)}]);", "values.echo")
    return dict(zip(NAMES, json.loads((folder / "values.echo").read_text().removeprefix("ECHO:"))))


def test_the_head_fits_its_board(head):
    layout = pcbnew.LoadBoard(str(SOURCE / "head/head.kicad_pcb"))
    origin = layout.GetDesignSettings().GetAuxOrigin()

    def place(x, y):
        left, bottom = head["board_corner"]
        return [left + pcbnew.ToMM(x - origin.x), bottom + pcbnew.ToMM(origin.y - y)]

    for reference, expected in zip(("H101", "H102", "D101", "D102"), head["board_holes"] + head["photodiodes"]):
        pads = [place(*pad.GetPosition()) for pad in layout.FindFootprintByReference(reference).Pads()]
        assert [sum(axis) / len(pads) for axis in zip(*pads)] == approx(expected, abs=0.02), reference
    outline = layout.GetBoardEdgesBoundingBox()
    assert [pcbnew.ToMM(side) for side in outline.GetSize()] == approx(head["board_size"][:2], abs=0.2)
    assert head["board_z"] - head["photodiode_z"] == approx(figure("BPW34", "die_above_board_mm"))
    assert head["led_height"] == figure("XP-E2", "height_mm")
    assert head["aperture_radius"] == approx(C["PROBE_APERTURE_RADIUS"] * head["pitch"])


SIGHT = """for (at = photodiodes) hull() {
    cylinder(r = 0.33 * pitch, h = nick);
    translate([at.x, at.y, photodiode_z]) cube([%f, %f, nick], center = true);
}""" % (2 * (figure("BPW34", "die_mm"),))


def collides(folder, first, second, pitch=7.62):
    said = openscad(folder, f"intersection() {{ union() {{ {first} }} union() {{ {second} }} }}", "both.stl", pitch)
    assert "ERROR" not in said, said
    return "top level object is empty" not in said


def test_the_printed_parts_leave_room_for_the_bought_ones_and_for_each_other(tmp_path):
    holders = "grip(); clamp(); translate([0, 0, -float]) clamp();"
    assert not collides(tmp_path, "nose(); body(); cover();" + holders, "rod(); led(); board(); board_parts();")
    assert not collides(tmp_path, "body(); cover();", holders)
    assert collides(tmp_path, "body();", "translate([0.5, 0, 0]) rod();")


@pytest.mark.parametrize("pitch", [3, 7.62, 16])
def test_the_nose_hides_none_of_the_dot_from_the_photodiodes(tmp_path, pitch):
    assert not collides(tmp_path, "nose(); body();", SIGHT, pitch)
    assert not collides(tmp_path, "nose();", "rod();", pitch)


def test_a_pitch_that_the_nose_cannot_serve_is_refused(tmp_path):
    assert "pitch must be 3 to 20 mm" in openscad(tmp_path, "nose();", "nose.stl", 2.5)


def test_the_heads_shape_gives_the_light_budget(head):
    """By random rays from a 5 mm dot: the share that passes the rod, and the view factor from the rod's end."""
    chance, tilt, radius = random.Random(1), math.radians(head["rod_tilt"]), head["rod_diameter"] / 2
    axis, sideways = (-math.sin(tilt), 0, math.cos(tilt)), (math.cos(tilt), 0, math.sin(tilt))

    def in_disc(size):
        distance, angle = size * math.sqrt(chance.random()), chance.uniform(0, math.tau)
        return distance * math.cos(angle), distance * math.sin(angle)

    def along(point):
        return sum(p * a for p, a in zip(point, axis))

    def is_in_rod(point):
        return along(point) > head["rod_gap"] and math.hypot(*point) ** 2 - along(point) ** 2 < radius ** 2

    rays, passed, view_factor, diode = 3000, 0, 0, (*head["photodiodes"][0], head["photodiode_z"])
    for _ in range(rays):
        dot, (u, w) = (*in_disc(DOT_RADIUS_MM), 0), in_disc(radius)
        passed += not any(is_in_rod([a + (b - a) * step / 60 for a, b in zip(dot, diode)]) for step in range(60))
        end = [head["rod_gap"] * a + u * s for a, s in zip(axis, sideways)]
        ray = (end[0] - dot[0], w - dot[1], end[2])
        view_factor += max(along(ray), 0) * ray[2] / math.hypot(*ray) ** 4 * DOT_RADIUS_MM ** 2 / rays
    assert 0.6 < passed / rays < 0.8
    assert 0.40 < view_factor < 0.47  # the budget takes the lower figure
    assert 7.5 * diode[2] / math.hypot(*diode) ** 3 == approx(0.047, rel=0.05)


def test_each_stl_is_closed_and_stands_on_the_bed():
    prints = list((OUT / "print").glob("*.stl"))
    assert {re.match("[a-z]+", path.name)[0] for path in prints} == {"nose", "body", "cover", "grip", "clamp"}
    for path in prints:
        corners = re.findall(r"vertex (.*)", path.read_text())
        edges = Counter((corners[i], corners[i - i % 3 + (i + 1) % 3]) for i in range(len(corners)))
        assert all(edges[b, a] == count for (a, b), count in edges.items()), path.name
        assert min(float(corner.split()[2]) for corner in corners) == approx(0, abs=1e-3), path.name
