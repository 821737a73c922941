"""The split of the price among its stages or lines, within a band."""
