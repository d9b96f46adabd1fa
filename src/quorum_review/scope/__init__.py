"""What a change is, which parts of it are reviewed, and how they are shown. No model is involved."""
