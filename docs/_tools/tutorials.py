"""A MkDocs hook that follows each tutorial in an empty folder, as a reader would.

| in a page under tutorials/       | the build                                               |
| -------------------------------- | ------------------------------------------------------- |
| a block with `title="NAME"`      | saves it as NAME; `--8<-- "PATH"` includes a repo file  |
| a block of `sh`                  | runs it, and shows its standard output below            |
| `<!-- not run -->` before it     | leaves it alone                                         |
| `<!-- needs roads -->` before it | runs it only where the extra `roads` is installed       |
| `<!-- exits 2 -->` before it     | expects that status, and shows standard error too       |
| `<!-- prints TEXT -->` before it | fails unless the output has TEXT, on which prose relies |
| a link to `PAGE/NAME` in PAGE.md | publishes the file NAME as the run left it              |

`python docs/_tools/tutorials.py PAGE.md` follows one page and prints it with its output.
"""

import os
import re
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import dedent, fill, indent

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]

_BLOCK = re.compile(
    r"^(?P<notes>(?: *<!-- [^\n]* -->\n)*)"
    r'(?P<margin> *)```(?P<language>\w*)(?: title="(?P<name>[^"]+)")?[^\n]*\n'
    r"(?P<body>.*?)^(?P=margin)```$",
    re.MULTILINE | re.DOTALL,
)
_INCLUDE = re.compile(r'^--8<-- "(.+)"\n', re.MULTILINE)
_COLUMNS = 88
_SECONDS_FOR_A_BLOCK = 600


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = [page for page in files.documentation_pages() if page.src_uri.startswith("tutorials/")]
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(lambda page: follow(page.name, page.content_string), pages))
    for page, (text, made) in zip(pages, outcomes, strict=True):
        page.content_string = text
        for name, content in made.items():
            files.append(File.generated(config, f"tutorials/{page.name}/{name}", content=content))
    return files


def follow(page: str, text: str) -> tuple[str, dict[str, bytes]]:
    """The page with its output, and the files of the run that it links to."""
    with TemporaryDirectory(prefix="opsw-tutorial-") as name:
        folder = Path(name)
        try:
            text = _BLOCK.sub(lambda block: _step(block, folder), text)
            linked = re.findall(rf"\]\({re.escape(page)}/([^)#]+)\)", text)
            return text, {name: (folder / name).read_bytes() for name in linked}
        except (PluginError, OSError, subprocess.TimeoutExpired) as error:
            raise PluginError(f"The tutorial {page} does not work: {error}") from None


def _step(block: re.Match[str], folder: Path) -> str:
    notes = re.findall(r"<!-- (.*) -->", block["notes"])
    body = _INCLUDE.sub(lambda found: (ROOT / found[1]).read_text("utf-8"), dedent(block["body"]))
    opening = block.string[block.end("margin") : block.start("body")]
    shown = f"{opening}{body}```"
    if block["name"]:
        file = folder / block["name"]
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(body, "utf-8")
    elif block["language"] == "sh" and _is_run(notes):
        output = _run(body, folder, notes)
        shown += f"\n\n```{{.text .output .no-copy}}\n{output}\n```" if output else ""
    return indent(shown, block["margin"])


def _is_run(notes: list[str]) -> bool:
    return "not run" not in notes and ("needs roads" not in notes or bool(find_spec("osrm")))


def _run(commands: str, folder: Path, notes: list[str]) -> str:
    status = next((int(note.split()[1]) for note in notes if note.startswith("exits ")), 0)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    plain = {"COLUMNS": str(_COLUMNS), "NO_COLOR": "1", "MPLBACKEND": "agg", "PYTHONUTF8": "1"}
    done = subprocess.run(
        ["sh", "-ec", commands],
        cwd=folder,
        env=os.environ | plain | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=_SECONDS_FOR_A_BLOCK,
    )
    if done.returncode != status:
        said = done.stdout + done.stderr
        raise PluginError(f"\n{commands}exited with {done.returncode}, not {status}:\n{said}")
    output = (done.stdout + done.stderr if status else done.stdout).rstrip()
    output = output.replace(f"{folder.resolve()}{os.sep}", "")
    for text in (note.removeprefix("prints ") for note in notes if note.startswith("prints ")):
        if " ".join(text.split()) not in " ".join(output.split()):
            raise PluginError(f"\n{commands}did not print {text!r}:\n{output}")
    return "\n".join(fill(line, _COLUMNS) for line in output.splitlines())


if __name__ == "__main__":
    source = Path(sys.argv[1])
    print(follow(source.stem, source.read_text("utf-8"))[0])
