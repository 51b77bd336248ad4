"""What a model remembers of the record that it came from, so that doubts reach every result."""

from typing import NamedTuple, Self

from fundsim._base.cautions import Caution
from fundsim._model.calendar import Calendar
from fundsim._model.history import History, calendar_of, thin_end


class Provenance(NamedTuple):
    flags: tuple[str, ...]
    thin_end: str  # the flag that says so, if the last periods look partly reported
    calendar: Calendar  # whose period 1 follows the record
    last_period: str
    recent: int  # the members with hours in the last year
    between_jobs: int  # those of them who are not active at the end

    @classmethod
    def of(cls, history: History) -> Self:
        recent = (history.hours[:, -history.periods_per_year :] > 0).any(axis=1)
        return cls(
            flags=history.flags,
            thin_end=thin_end(history),
            calendar=calendar_of(history).later(len(history.periods)),
            last_period=history.periods[-1],
            recent=int(recent.sum()),
            between_jobs=int((recent & ~history.active).sum()),
        )

    def doubts(self) -> list[Caution]:
        unfinished = (
            f"The hours records for {self.last_period} look only partly reported. If they are, "
            "this forecast starts from too few members and hours."
        )
        return [
            Caution(
                flag, f"In the hours records: {flag}", plainly=unfinished * (flag == self.thin_end)
            )
            for flag in self.flags
        ]

    def cautions(self, workers: int) -> list[Caution]:
        found = self.doubts()
        if (lost := min(self.between_jobs, self.recent - workers)) > 0:
            plainly = (
                f"This fund leaves out {lost:,} of the {self.recent:,} members who "
                f"worked in the last year, as they have no hours in {self.last_period}. Their "
                "banks and their future hours are lost."
            )
            remedy = 'A projected fund, from Fund.from_history or kind = "projected", keeps them.'
            found.append(Caution("left out", f"{plainly} {remedy}", plainly=plainly))
        return found
