"""Tasks, policies and the engine that rolls them out."""
