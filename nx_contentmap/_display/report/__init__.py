"""The interactive report: one HTML file that draws the network on a canvas."""
