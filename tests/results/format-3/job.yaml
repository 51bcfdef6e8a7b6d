# The job that wrote this folder. Never rewrite the folder: it stands for users' stored results.
name: format-3
runs: 3
evaluations: 3000
algorithms:
  - {name: de, sweep: {strategy: [rand/1, best/1]}}
  - shade
  - de-plus
columns: [Mean]
tables:
  - id: chains
    graphs:
      - chain: [3, 3, 4]
        published: {min: 7, max: 7, ns: 20, runs: 20}
  - id: others
    layout: wide
    baseline: shade
    test: ranksum
    columns: [Mean, SD, ERT]
    graphs: [chvátal, gnp20_0.5]
