"""A stored run: its job, record, curve, policy and checkpoint. upgrade.py reads their older formats."""
