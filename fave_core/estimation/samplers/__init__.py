"""The paper's importance samplers: the baseline, SEED-ZV, SEED-BRE and SEED-VRE, and their mixture over flows."""
