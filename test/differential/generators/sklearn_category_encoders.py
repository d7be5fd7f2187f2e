"""Pipelines with the encoders of the package category_encoders."""

import category_encoders as ce
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn_data import split
from sklearn_kit import Trial, main, one_of

COLUMNS = ["age", "city", "grade", "colour", "side"]


def cases_of(encoder):
    def on_a_frame(rng):
        train, target, rows = split(rng, COLUMNS, ("age", "city"))
        settings = one_of(rng, {}, {"cols": ["side", "grade", "colour", "city"]}, {"handle_unknown": "error"})
        model = make_pipeline(encoder(**settings), SimpleImputer(), Ridge())
        return Trial(model.fit(train, target > 2), rows, named=True)

    def on_an_array(rng):
        train, target, rows = split(rng, COLUMNS, ("city",))
        steps = make_pipeline(SimpleImputer(strategy="most_frequent"), encoder())
        model = make_pipeline(ColumnTransformer([("texts", steps, ["city", "colour"])]), Ridge())
        return Trial(model.fit(train, target > 2), rows, named=True)

    for case, draws in [(on_a_frame, 3), (on_an_array, 1)]:
        case.__name__ = f"{encoder.__name__}_{case.__name__}"
        case.draws = draws
        yield case


if __name__ == "__main__":
    stems = ["BaseN", "Binary", "JamesStein", "MEstimate", "OneHot", "Ordinal", "Target", "WOE"]
    main([case for stem in stems for case in cases_of(getattr(ce, f"{stem}Encoder"))])
