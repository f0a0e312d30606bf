"""Stand-ins that hold a model's prior and link still, and φ4 as a full table."""

import numpy as np


class FixedPrior:
    """Independent genes."""

    def __init__(self, log_odds):
        self.log_odds = np.asarray(log_odds, float)

    def update(self, evidence, step):
        return self.log_odds

    def learn(self, step):
        pass


class FixedLink:
    """A link that has stopped learning, as it stands after seeing these moments."""

    def __init__(self, link, moments):
        self.head, self.ratio, self.gain = link.head, link.ratio, link.gain
        self.table = link.terms(moments)

    def terms(self, moments):
        return self.table


def phi4(link, terms, person, active):
    """The full table of one person's factor."""
    if link.gain[person] == 0:
        return float(active == 0)
    own = terms[person]
    head = own[active] if active < link.head else 0
    return link.gain[person] ** active * (head + own[-2] * link.ratio**active + own[-1])
