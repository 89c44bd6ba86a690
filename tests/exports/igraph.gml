Creator "igraph version 1.3.4.9022 Tue Dec 22 03:09:32 2026"
Version 1
graph
[
  directed 1
  node
  [
    id 0
    name "Ash"
    age 31
  ]
  node
  [
    id 1
    name "Birch"
    age 45
  ]
  node
  [
    id 2
    name "Cedar"
    age 27
  ]
  node
  [
    id 3
    name "Elm"
    age 52
  ]
  node
  [
    id 4
    name "Fir"
    age 38
  ]
  node
  [
    id 5
    name "Gum"
    age 60
  ]
  edge
  [
    source 0
    target 1
    weight 3
  ]
  edge
  [
    source 0
    target 2
    weight 1
  ]
  edge
  [
    source 1
    target 0
    weight 2
  ]
  edge
  [
    source 2
    target 3
    weight 5
  ]
  edge
  [
    source 3
    target 4
    weight 4
  ]
  edge
  [
    source 4
    target 0
    weight 7
  ]
  edge
  [
    source 4
    target 2
    weight 2
  ]
]
