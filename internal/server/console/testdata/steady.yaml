slaMs: [30]
domains:
  - {name: ran, kind: ran, latency: "max(x, 6)", cost: "20 / max(x, 6)", noise: {shareOfValue: 0.03}}
  - {name: transport, kind: transport, latency: "max(x, 3)", cost: "3 / max(x, 3)", noise: {shareOfValue: 0.02}}
  - {name: core, kind: core, latency: "max(x, 1)", cost: "1 / max(x, 1)", noise: {shareOfValue: 0.02}}
