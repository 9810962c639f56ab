Creator "someone" # A comment
graph [
  directed 1
  edge [ source 10 target 20 ]
  node [ id 10 label "Ada" age 31 graphics [ x 1.5 fill "#ff0000" ] ]
  node [ id 20 label "Ben" age 27.5 ]
  node [ id 30 label "Cy" age NAN ]
  node [ id 40 label "Zo&#235; &amp; Co" age 4 ]
  node [ id 50 label "Eve" age 60 ]
  edge [ source 20 target 30 value 1 ]
  edge [ source 30 target 10 ]
  edge [ source 30 target 40 ]
  edge [ source 50 target 10 value 0 ]
]
