# The demo's network. Each domain delivers its target down to a floor, and the radio is by far the dearest.
# While the radio fades, it overshoots its target, and its floor rises.
slaMs: [20, 30, 45, 70]
domains:
  - name: ran
    kind: ran
    latency: max(x, 6)
    cost: 20 / max(x, 6)
    noise: {shareOfValue: 0.05}
  - name: transport
    kind: transport
    latency: max(x, 2.5)
    cost: 3 / max(x, 2.5)
    noise: {shareOfValue: 0.03}
  - name: core
    kind: core
    latency: max(x, 1)
    cost: 0.7 / max(x, 1)
    noise: {shareOfValue: 0.02}
changes:
  - round: 80
    domain: ran
    latency: max(1.6 * x, 12)
    cost: 40 / max(1.6 * x, 12)
  - round: 160
    domain: ran
    latency: max(x, 6)
    cost: 20 / max(x, 6)
