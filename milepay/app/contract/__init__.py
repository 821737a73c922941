"""The form of the contract, and the terms file behind it."""
