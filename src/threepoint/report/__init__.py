"""From the published runs to the verdicts, the paper and the README. Nothing here simulates."""
