// Just enough to make the generated code use the runtime's lexer, parser and prediction.
grammar Probe;

line : sum EOF ;
sum : sum '+' sum | NUMBER ;

NUMBER : [0-9]+ ;
