"""Print the stages that crates/sleep-svm/tests/svm.rs expects, as scikit-learn's SVC gives them."""

import numpy as np
from sklearn.svm import SVC

index = np.arange(240)
stages = np.minimum(index % 4, 2)
rows = np.column_stack([stages + np.sin(1.3 * index), 5 * (stages % 2) + 4 * np.cos(0.7 * index)])
rows = (rows - rows[:180].mean(axis=0)) / rows[:180].std(axis=0, ddof=1)
for kernel in ["rbf", "poly"]:
    votes = np.zeros((60, 3))
    for a, b in [(0, 1), (0, 2), (1, 2)]:
        pair = np.flatnonzero(np.isin(stages[:180], [a, b]))
        machine = SVC(C=1, gamma=0.5, kernel=kernel, class_weight="balanced")
        votes[np.arange(60), machine.fit(rows[pair], stages[pair]).predict(rows[180:])] += 1
    print(kernel, "".join(str(row.argmax()) if row.max() == 2 else "?" for row in votes))
