"""Finding, among a job's graphs, the one that each stored run was made on."""

from collections import defaultdict
from collections.abc import Iterator

from mcde_batch.job.identity import search_key
from mcde_batch.job.plan import Instance, Plan
from mcde_batch.results.manifest import GraphFacts, Manifest


class JobGraphs:
    """The graphs of a plan, as the manifest of a folder refers to them."""

    def __init__(self, plan: Plan, manifest: Manifest) -> None:
        self._manifest = manifest
        self._by_label: defaultdict[str, list[Instance]] = defaultdict(list)
        self._by_fingerprint: defaultdict[str, list[Instance]] = defaultdict(list)
        self.by_key: dict[str, Instance] = {}  # of a run, or of a search
        for instance in {id(cell.instance): cell.instance for cell in plan.cells}.values():
            self._by_label[instance.label].append(instance)
            self._by_fingerprint[instance.summary.fingerprint].append(instance)
            self.by_key[search_key(instance.summary)] = instance
        # The folder may have been made with other settings, or merged with another job's.
        for facts in manifest.graphs:
            if listings := self._listings_of(facts):
                self.by_key.update({row.key: listings[0] for row in facts.rows})
        self.by_key.update({cell.key: cell.instance for cell in plan.cells})

    def with_label(self, label: str) -> Instance | None:
        return next(iter(self._by_label.get(label, ())), None)

    def faults(self) -> Iterator[str]:
        """Say where the folder's facts of a graph are not the job's."""
        for facts in self._manifest.graphs:
            if not (listings := self._listings_of(facts)):
                yield f"{facts.label}: the job has no such graph, so its runs cannot be checked"
                continue
            now = listings[0].summary
            sizes = f"V = {now.vertices} and E = {now.edges}"
            if now.fingerprint != facts.fingerprint:
                yield f"{facts.label}: the runs were made on another graph than the job's ({sizes})"
            elif (facts.vertices, facts.edges) != (now.vertices, now.edges):
                stated = f"V = {facts.vertices} and E = {facts.edges}"
                yield f"{facts.label}: the manifest says {stated}, and the graph has {sizes}"
            elif not any(self._omega_agrees(facts, one) for one in listings):
                stated, known = str(self._manifest.omega_of(facts)), listings[0].omega or "none"
                yield f"{facts.label}: the manifest has ω {stated}, and the job gives {known}"

    def _listings_of(self, facts: GraphFacts) -> list[Instance]:
        """Prefer the same graph under the same label, and then the same graph under another."""
        same = self._by_fingerprint.get(facts.fingerprint, [])
        labelled = self._by_label.get(facts.label, [])
        is_both = labelled and labelled[0].summary.fingerprint == facts.fingerprint
        return labelled if is_both or not same else same

    def _omega_agrees(self, facts: GraphFacts, instance: Instance) -> bool:
        if facts.omega:
            return instance.omega is not None and instance.omega.value == facts.omega.value
        searched = self._manifest.omega_of(facts)
        if searched and searched.proved and instance.omega and instance.omega.proved:
            return searched.value == instance.omega.value
        return facts.planted == instance.summary.planted
