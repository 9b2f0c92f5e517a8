"""Following the manual as a user would.

`follow` takes one page from top to bottom, in a scratch copy of docs/examples/:

- A block whose lead-in ends with `NAME`: is saved as that file.
- Each command of an `sh` block is run, in one shell. It must exit 0, or as its comment says: `# exits 1`.
- A `text` block right after an `sh` block is a part of its output. `...` stands for what is left out.
"""

import os
import re
import shlex
import shutil
import socket
import subprocess
from dataclasses import dataclass, field

from support import BUILD, HANG_TIMEOUT_S, PROGRAM, ROOT

PAGES = ["README.md", *sorted(str(path.relative_to(ROOT)) for path in (ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:`([\w./-]+\.\w+)`:\n\n)?^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)

# Where a page tells its reader to stand, if that is not in docs/examples/.
START_FOLDERS = {"README.md": ".", "docs/guides/install.md": ".", "docs/guides/build-the-probe.md": ".",
                 "docs/reference/link.md": "dut-firmware/examples/link"}

AS_TYPED = "run as typed"
STAND_IN = "run with a stand-in for hardware, an operator or root"
DRY_RUN = "dry-run, since they install packages or run the tests themselves"
# The trace is cut down to three wires, since libsigrok mixes up the channels after a disabled one.
ANALYSER = ("sed '/^.var/{/ PB[235] /!d}' strip.vcd >wires.vcd && "
            "sigrok-cli -I vcd:downsample=40 -i wires.vcd -C PB3=DIN,PB5=CLK,PB2=LOAD")
REPLACEMENTS = [
    (r" --device (?!VIRTUAL|virtual)\S+", "", STAND_IN),
    (r"--stage (manual|/dev/\S+)", "--stage virtual", STAND_IN),
    (r"^pixelrig calibrate --station", r"echo A-1 | \g<0>", STAND_IN),
    (r"^pixelrig play", r"printf ' l' | \g<0>", STAND_IN),
    (r"^sigrok-cli -d fx2lafw .* -C \S+", ANALYSER, STAND_IN),
    (r"^pulseview (\S+)", r"sigrok-cli -i \1 --show", STAND_IN),
    (r"^sudo cp (\S+) /etc/\S+", r"cp \1 .", STAND_IN),
    (r"^sudo make (install|uninstall)", r'make \1 DESTDIR="$PWD/root"', STAND_IN),
    (r"^sudo apt-get update", "apt-get update --print-uris", DRY_RUN),
    (r"^sudo apt-get install", "apt-get install --simulate", DRY_RUN),
    (r"^(\w+=\S+ )*make(?! demo| deb| install| uninstall| unit-| +#|$)", r"\g<0> --dry-run", DRY_RUN),
]


@dataclass
class Command:
    place: str
    typed: str
    text: str = ""
    way: str = AS_TYPED
    exit_code: int = 0
    output: str = ""
    problems: list = field(default_factory=list)


def blocks(page):
    """(file name or "", language, text) of each fenced block of a page under docs/."""
    return BLOCK.findall((ROOT / "docs" / page).read_text())


def environment(**variables):
    inherited = {name: text for name, text in os.environ.items() if name not in ("MAKEFLAGS", "MAKELEVEL", "ONLY")}
    return {**inherited, "PATH": f"{BUILD}/bin:{os.environ['PATH']}", "XDG_CACHE_HOME": str(BUILD / "test-cache"),
            **variables}


def shell(commands, folder, **variables):
    """Runs them with the built programs on the path. They must succeed; gives their output."""
    done = subprocess.run(["sh", "-ec", commands], cwd=folder, env=environment(**variables), text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=HANG_TIMEOUT_S)
    assert done.returncode == 0, f"{commands}\n{done.stdout}"
    return done.stdout


def is_whole(text):
    """The shell needs no further line to run it."""
    return not text.endswith("\\") and subprocess.run(["bash", "-nc", text], capture_output=True).returncode == 0


def commands_of(page, first_line, block, free_port):
    commands, lines = [], []
    for number, line in enumerate(block.splitlines(), first_line):
        if lines or line.strip() and not line.lstrip().startswith("#"):
            lines.append(line.strip())
        if lines and is_whole("\n".join(lines)):
            commands.append(Command(f"{page}:{number - len(lines) + 1}", "\n".join(lines)))
            lines = []
    assert not lines, f"{page}:{first_line}: the block ends within a command"
    for command in commands:
        command.text = re.sub(r"(?<=--gdb-port )1234|(?<=127.0.0.1:)1234", str(free_port),
                              command.typed.replace("\\\n", ""))
        for pattern, replacement, way in REPLACEMENTS:
            command.text, count = re.subn(pattern, replacement, command.text)
            command.way = way if count and command.way == AS_TYPED else command.way
        assert not re.search(r"\bsudo\b", command.text), f"{command.place}: it needs a stand-in for sudo"
        stated = re.search(r"#.*\bexits (\d+)", command.typed)
        command.exit_code = int(stated[1]) if stated else 0
    return commands


def read_page(page):
    """Its files to save, as (name, text), and its commands, in order; and (commands, the output shown for them)."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        free_port = probe.getsockname()[1]
    source = (ROOT / page).read_text()
    actions, shown, commands, end = [], [], [], 0
    for block in BLOCK.finditer(source):
        name, language, text = block.groups()
        if language == "sh":
            commands = commands_of(page, source.count("\n", 0, block.start(3)) + 1, text, free_port)
            actions += commands
        else:
            if language == "text" and commands and not source[end:block.start()].strip():
                shown.append((commands, text))
            elif name and language not in ("", "text"):
                actions.append((name, text))
            commands = []
        end = block.end()
    return actions, shown


def script_for(actions, logs):
    lines = ["set -o pipefail", f'make() {{ command make -C {shlex.quote(str(ROOT))} "$@"; }}']
    for number, action in enumerate(actions):
        log = shlex.quote(str(logs / str(number)))
        if isinstance(action, Command):
            lines.append(f"{{ {action.text}\n}} >{log} 2>&1; echo $? >{log}.exit")
        else:
            name, text = map(shlex.quote, action)
            lines.append(f'mkdir -p "$(dirname {name})"; printf %s {text} >{name}')
    return "\n".join(lines)


def is_in(shown_line, output):
    parts = re.split(r"(?<!\S)\.\.\.(?!\S)", shown_line)
    return re.search(".*".join(r"\s+".join(map(re.escape, part.split())) for part in parts), output)


def follow(page, scratch):
    """Gives the page's commands, each with its output and what went wrong."""
    actions, shown = read_page(page)
    for name in "docs/examples", "dut-firmware":
        shutil.copytree(ROOT / name, scratch / name, ignore=shutil.ignore_patterns("reports"))
    for name in "build", "fixtures":
        (scratch / name).symlink_to(ROOT / name)
    logs = scratch / "logs"
    logs.mkdir()
    start = scratch / START_FOLDERS.get(page, "docs/examples")
    subprocess.run(["bash", "-c", script_for(actions, logs)], cwd=start,
                   env=environment(HOME=str(scratch), SOURCES=str(scratch / "dut-firmware")),
                   stdin=subprocess.DEVNULL, timeout=3 * HANG_TIMEOUT_S, check=True)
    for number, action in enumerate(actions):
        if isinstance(action, Command):
            action.output = (logs / str(number)).read_text(errors="replace")
            code = int((logs / f"{number}.exit").read_text())
            if code != action.exit_code:
                action.problems.append(f"it exits {code}, not {action.exit_code}")
    for commands, text in shown:
        output = "".join(command.output for command in commands)
        commands[-1].problems += [f"it does not print: {line}" for line in text.splitlines() if not is_in(line, output)]
    return [action for action in actions if isinstance(action, Command)]


def complaints(commands):
    return [f"{command.place}: {command.typed}\n  " + "\n  ".join(command.problems) + f"\n{command.output[-2000:]}"
            for command in commands if command.problems]


def mentioned_commands():
    """The `pixelrig ...` and `make ...` that the pages name within a sentence or a table."""
    spans = (span for page in PAGES for span in re.findall(r"`([^`]+)`", BLOCK.sub("", (ROOT / page).read_text())))
    return sorted({" ".join(span.split()) for span in spans if re.match(r"(\w+=\S+ )*(pixelrig|make)\s", span)})


def refused(mentions):
    """Those that the option parser refuses, or whose target or benchmark the Makefile lacks."""
    rules = subprocess.run(["make", "-C", ROOT, "--print-data-base", "--question", "clean"], env=environment(),
                           capture_output=True, text=True).stdout
    targets = set(re.findall(r"^([\w/.-]+):", rules, re.MULTILINE))

    def accepted(mention):
        program, *words = (word for word in shlex.split(mention) if not re.match(r"[A-Z_]+=", word))
        if program == "pixelrig":
            own = words[:words.index("--")] if "--" in words else words
            return subprocess.run([PROGRAM, *own, *(["--help"] if own[0][0] != "-" else [])],
                                  capture_output=True).returncode == 0
        part = re.search(r"benchmark ONLY=([a-z_]+)", mention)
        return (all(word in targets for word in words if word[0] != "-" and word == word.lower()) and
                (not part or (ROOT / f"suites/benchmark/bench_{part[1]}.py").exists()))

    return [mention for mention in mentions if not accepted(mention)]
