Creator "A survey of trees on Tue Mar  5 2024"
graph
[
  directed 1
  node
  [
    id 10
    label "Ash"
    value "n"
    graphics [ x 1.5 y -2 fill "#ff0000" ]
  ]
  node [ id 11 label "Birch" value "c" ]
  node [ id 12 label "Cedar" value "c" ]
  node [ id 13 label "Elm" value "n" ]
  node [ id 14 label "Fir" value "l" ]
  node [ id 15 label "G&#117;m" value "l" ]
  # The first tie is recorded in two parts.
  edge [ source 10 target 11 value 2 ]
  edge [ source 10 target 11 value 1 ]
  edge [ source 10 target 12 value 1 ]
  edge [ source 11 target 10 value 2 ]
  edge [ source 12 target 13 value 5 ]
  edge [ source 13 target 14 value 4 ]
  edge [ source 14 target 10 value 7 ]
  edge [ source 14 target 12 value 2 ]
]
