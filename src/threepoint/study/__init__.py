"""From settings to jobs: the plan of a study, its tuning and its cost."""
