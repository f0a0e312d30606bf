"""Names for simulated people and variants."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


def numbered(prefix: str, count: int) -> pd.Series:
    """Names that sort in their own order, such as S01 to S12."""
    digits = pc.utf8_lpad(pa.array(np.arange(1, count + 1)).cast(pa.string()), len(str(count)), "0")
    return prefix + pd.Series(digits.to_pandas(), dtype=str)
