apiVersion: v2
name: nsmf
description: A 3GPP network slice orchestrator that learns how to split a latency SLA across domains
type: application
version: 0.1.0
appVersion: 0.1.0
# The image has no shell, so the pause before a stop is Kubernetes' own sleep action.
kubeVersion: ">=1.30.0-0"
keywords: [5g, 3gpp, network-slicing]
