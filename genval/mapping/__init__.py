"""From numbers as read to the uniform blocks that tests see."""
