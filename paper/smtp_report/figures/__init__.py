"""The figures that only the report has. Each is drawn at its size in the PDF, so all type is alike."""
