# The heaviest clique of generated graphs. It needs no download, and takes under a minute.
name: weighted
weights: mod200       # vertex i weighs (i mod 200) + 1, as in DIMACS-W
runs: 20
evaluations: 1e5
algorithms:
  - de
  - de-plus
  - {name: memetic, steps: 1e6}
  - {name: exact, steps: 3e7, runs: 1}
layout: wide
columns: [Mean, NS]
test: ranksum
tables:
  - id: weighted
    title: Generated graphs with the weights mod200
    graphs:
      - queen8_8
      - hamming6-2
      - hamming8-4
      - johnson8-4-4
      - johnson16-2-4
      - gnp: {n: 100, p: 0.9, seed: 1}
      - gnp: {n: 200, p: 0.75, seed: 1}
      - gnp: {n: 200, p: 0.9, seed: 1}
      - gnp: {n: 400, p: 0.5, planted: 20, seed: 1}
