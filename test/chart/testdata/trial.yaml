simulator: {enabled: true}
