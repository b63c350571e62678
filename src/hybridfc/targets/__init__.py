"""What is derived from a forecast: joint samples, sums, rate changes and peaks."""
