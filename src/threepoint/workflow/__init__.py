"""What the Snakefile calls. None of it is a public interface."""
