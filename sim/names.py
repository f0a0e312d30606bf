"""Names for simulated people and variants."""

import numpy as np
import pandas as pd


def numbered(prefix: str, count: int) -> pd.Series:
    """Names that sort in their own order, such as S01 to S12."""
    return prefix + pd.Series(np.arange(1, count + 1)).astype(str).str.zfill(len(str(count)))
