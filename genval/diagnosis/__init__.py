"""Why a run failed. Nothing here changes a verdict: it explains data already rejected."""
