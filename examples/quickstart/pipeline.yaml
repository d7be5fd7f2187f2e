name: taxi-tip
data:
  path: trips.csv
derive: # SQL that travels with the model, so callers send raw fields
  pickupHour: hour(tpepPickupDateTime)
label: tipAmount > 0
features:
  numeric: [fareAmount, tripDistance]
  categorical: [paymentType, pickupHour]
model:
  type: gbt-classifier
