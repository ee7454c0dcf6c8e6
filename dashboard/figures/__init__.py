"""Pictures of an assessment, for the page and for the exhibit."""
