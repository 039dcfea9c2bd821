"""What all jobs share in tables, figures and sheets."""
