"""The examples of Huang and Shen, arXiv:2405.00300."""
