"""Open a page in headless Chromium, and run a script in it."""

import json
import os
import re
import shutil
import subprocess
from urllib.parse import unquote

import pytest

FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
_LISTEN = """<head><script>
const faults = [];
addEventListener("error", (event) => faults.push(event.message || "a failed load"), true);
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));
const all = (query) => Array.from(document.querySelectorAll(query));
const texts = (query) => all(query).map((node) => node.textContent.trim());
</script>"""
_PROBE = """<script>addEventListener("load", () => {
  let value = null;
  try { value = (() => { %s })(); } catch (error) { faults.push(String(error)); }
  document.title = "probe:" + encodeURIComponent(JSON.stringify({ value, faults }));
});</script></body>"""


def evaluate(page, script, folder, *, width=1200):
    """What the body of a JavaScript function returns, once the page has loaded without a fault."""
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("Chromium is not on PATH")
    path = folder / "probed.html"
    probed = page.replace("<head>", _LISTEN, 1).replace("</body>", _PROBE % script)
    path.write_text(probed, encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    own = f"--user-data-dir={folder / 'profile'}", f"--window-size={width},900", "--dump-dom"
    command = [browser, *FLAGS, *as_root, *own, path.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True)
    result = json.loads(unquote(re.search("<title>probe:(.*?)</title>", done.stdout)[1]))
    assert result["faults"] == []
    return result["value"]
