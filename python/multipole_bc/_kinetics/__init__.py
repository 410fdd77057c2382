"""Finds the jumps of a mobile defect, and the diffusion that they give. See docs/diffusion.md."""
