"""The HP 8450A spectrophotometer."""
