"""`python -m genemech.cli.job CALL`: one job of the workflow. See `evaluation/jobs.py`."""

import json
import sys
import time
import traceback
from importlib import import_module

from ..evaluation.workflow.usage import usage_line
from ..runtime.errors import InputError


def main(call: str) -> int:
    """Call the function, and end the log with its usage or with one line on its error."""
    start = time.perf_counter()
    target, arguments = json.loads(call)
    module, function = target.split(":")
    try:
        getattr(import_module(f"..{module}", __package__), function)(**arguments)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except Exception as error:
        traceback.print_exc()
        print(f"error: {type(error).__name__}: {error}", file=sys.stderr)
        return 1
    print(usage_line(time.perf_counter() - start))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
