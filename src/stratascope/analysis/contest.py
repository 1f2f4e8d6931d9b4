"""The steps of the ladder, each with its best policy, in a draw or on average over draws."""

import numpy as np

from stratascope.analysis.menu import NONE, Menu
from stratascope.analysis.policies import difference, untested_steps
from stratascope.names import BEST_UNIFORM, BY_GROUP, BY_SEX, NO_SCREENING, UNIFORM

ANEW = "stratified"


class Contest:
    """Works on offers, as [..., row, option]: what every possible choice is worth.

    Offers add up, and so can be averaged or regressed before the choice is made. There is a row for
    each class of people that is known without a risk test, and then one for each unit.
    """

    def __init__(self, choices: Menu, has_score: bool) -> None:
        self._choices, self._classes = choices, choices.known.max() + 1
        in_class = choices.known == np.arange(self._classes)[:, None]
        self._weights = np.where(in_class, choices.weight, 0)
        self._of_sex = np.zeros((choices.sex.max() + 1, self._classes))
        self._of_sex[choices.sex, choices.known] = 1
        between = [step for step in untested_steps(choices) if step in (BY_SEX, BY_GROUP)]
        tested = [ANEW] if has_score else []
        self.steps = [BEST_UNIFORM, *between, *tested]
        """From the lowest up. Each may do all that those below it do, with any surveillance."""
        self.contenders = [NO_SCREENING, UNIFORM, *tested, BEST_UNIFORM, *between]

    def offers(self, benefit: np.ndarray, fee: float) -> np.ndarray:
        """From [..., group, strategy]."""
        choices, share = self._choices, self._choices.uniform_participation
        totals = self._weights @ benefit
        by_class = share * totals[..., choices.options] + (1 - share) * totals[..., [NONE]]
        if ANEW not in self.steps:
            return by_class
        by_unit = choices.mass[:, None] * choices.pooled(benefit)
        by_unit[..., 0, :] += (choices.unaffected(benefit) - fee)[..., None]
        return np.concatenate([by_class, by_unit], axis=-2)

    def current(self, offered: np.ndarray) -> np.ndarray:
        """The comparator's worth."""
        option = self._choices.options.tolist().index(self._choices.comparator)
        return offered[..., : self._classes, option].sum(axis=-1)

    def uniform_strategy(self, offered: np.ndarray) -> int:
        return self._choices.options[self._open_to(BEST_UNIFORM, offered).argmax()]

    def _open_to(self, step: str, offered: np.ndarray) -> np.ndarray:
        """The offers from each row of which this step takes one."""
        by_class = offered[..., : self._classes, :]
        if step == BEST_UNIFORM:
            return by_class.sum(axis=-2, keepdims=True)
        if step == BY_SEX:
            return self._of_sex @ by_class
        return by_class if step == BY_GROUP else offered[..., self._classes :, :]

    def worth(self, offered: np.ndarray, valued: np.ndarray | None = None) -> np.ndarray:
        """[step, ...]: each step's best policy by one set of offers, valued by it or by another."""
        valued, worth = offered if valued is None else valued, []
        for step in self.steps:
            taken = self._open_to(step, offered).argmax(axis=-1)[..., None]
            worth.append(np.take_along_axis(self._open_to(step, valued), taken, -1).sum((-2, -1)))
        return np.array(worth)

    def best(self, offered: np.ndarray) -> np.ndarray:
        """The worth of the best policy of any step."""
        return self.worth(offered).max(axis=0)

    def outcome(self, halves: np.ndarray) -> tuple[int, float, float]:
        """Which contender wins, its worth, and that of a choice on one half valued on the other."""
        whole = halves.mean(axis=0)
        worth = self.worth(whole)
        # A tie goes to the lower step.
        winner = self.steps[np.argmax(difference(worth, worth.max()) == 0)]
        if winner == BEST_UNIFORM:
            named = {NONE: NO_SCREENING, self._choices.comparator: UNIFORM}
            winner = named.get(self.uniform_strategy(whole), BEST_UNIFORM)
        chosen = self.worth(halves).argmax(axis=0)
        crossfit = self.worth(halves, halves[::-1])[chosen, np.arange(len(halves))]
        return self.contenders.index(winner), worth.max(), crossfit.mean()
