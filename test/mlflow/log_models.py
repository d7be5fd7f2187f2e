"""Registers two versions of the model `churn`, and prints some rows with each version's probabilities."""

import json

import mlflow
import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

random = np.random.default_rng(1)
rows = pd.DataFrame({"spend": random.gamma(2, 30, 200), "plan": random.choice(["basic", "plus"], 200)})
labels = np.where(rows.spend + random.normal(0, 20, 200) > 60, "stay", "leave")
probabilities = []
for strength in (1.0, 0.01):
    columns = ColumnTransformer([("number", StandardScaler(), ["spend"]), ("text", OneHotEncoder(), ["plan"])])
    model = make_pipeline(columns, LogisticRegression(C=strength)).fit(rows, labels)
    with mlflow.start_run():
        mlflow.sklearn.log_model(
            model, name="model", input_example=rows[:3], registered_model_name="churn", pip_requirements=[]
        )
    probabilities.append(model.predict_proba(rows[:5]).tolist())
print(json.dumps({"rows": rows[:5].to_dict("records"), "probabilities": probabilities}))
