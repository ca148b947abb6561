// SPUDD, in its classic form and as the 2011 competition wrote it.
//
// A file is `variables` and then statements; an action's head is followed by its parts. The reader asks for
// one of these at a time and drops its tree, so memory stays flat.
grammar Spudd;

variables : '(' 'variables' declaration* ')' ;

declaration : '(' word label+ ')' ;

statement
  : 'dd' label diagram 'enddd'                                  # Definition
  | 'action' label NUMBER?                                      # ActionHead
  | key=('reward' | 'init') diagram                             # Function
  | key=('discount' | 'horizon' | 'tolerance') NUMBER           # Setting
  | ('unnormalised' | 'unnormalized')                           # Unnormalised
  ;

// A variable's CPD, or the cost.
actionPart : word diagram ;

diagram
  : '(' (NUMBER (','? NUMBER)* | name=word prime=PRIME? branches+=branch*) ')'
  | '[' op=('+' | '*') diagram+ ']'
  ;

branch : '(' label diagram ')' ;

label : word | NUMBER ;

word
  : NAME | 'variables' | 'dd' | 'action' | 'reward' | 'init' | 'discount' | 'horizon' | 'tolerance'
  ;

END_ACTION : 'endaction' ;
NUMBER : [+-]? ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+-]? [0-9]+)? ;
NAME : [A-Za-z0-9_@\u0080-\u00FF] [A-Za-z0-9_@.\u0080-\u00FF-]* ;
PRIME : '\'' ;

COMMENT : '//' ~[\r\n]* -> skip ;
SPACE : [ \t\r\n\f]+ -> skip ;
UNEXPECTED : . ;
