// RDDL, as the competitions of 2011, 2014 and 2018 and pyRDDLGym write it.
//
// A file is blocks of entries, and an entry may open a list of statements. There is no rule for the whole:
// the reader asks for one head, entry or statement at a time and drops its tree, so memory stays flat.
grammar Rddl;

blockHead : kind=('domain' | 'non-fluents' | 'instance') name '{' ;

entry
  : 'requirements' '='? '{' (name (',' name)* ','?)? '}' ';'                            # Requirements
  | key=('domain' | 'non-fluents') '=' name ';'                                         # Reference
  | key=('reward' | 'horizon' | 'discount' | 'max-nondef-actions' | 'terminal')
    '=' expression ';'                                                                  # Setting
  | key=('types' | 'objects' | 'pvariables' | 'cpfs' | 'cdfs' | 'non-fluents' | 'init-state'
        | 'state-action-constraints' | 'action-preconditions' | 'state-invariants' | 'termination')
    '{'                                                                                 # ListHead
  ;

// The statements of each kind of list.

typeDefinition : name ':' (parent=name | '{' (LABEL ((',' LABEL)* ','? | through='..' LABEL))? '}') ';' ;

objectList : name ':' '{' (object (',' object)* ','?)? '}' ';' ;

declaration
  : fluent=name ('(' (parameters+=name (',' parameters+=name)*)? ')')? ':'
    '{' kind=name ',' type=name (',' ('default' '=' literal | 'level' '=' NUMBER))* '}' ';'
  ;

cpf : name PRIME? ('(' (VARIABLE (',' VARIABLE)*)? ')')? '=' expression ';' ;

condition : expression ';' ;

assignment : negated='~'? name ('(' (object (',' object)*)? ')')? ('=' literal)? ';' ;

object : '$'? name | LABEL ;

literal : sign=('-' | '+')? NUMBER | truth=('true' | 'false') | object ;

// Operators stand in a flat list and are grouped afterwards (frontend/rddl/expression_builder.cpp). That
// keeps one token of look-ahead enough, and a long sum or `else if` chain from nesting.
expression : operand (infix operand)* ;

infix : '<=>' | '=>' | '|' | '^' | '&' | '==' | '~=' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' ;

operand : prefix* atom ;

prefix
  : op=('~' | '-' | '+')                                                                # Unary
  | AGGREGATE '{' binder (',' binder)* '}'                                              # Aggregate
  | 'if' test=expression 'then' then=expression 'else'                                  # If
  ;

binder : VARIABLE ':' name ;

atom
  : token=(NUMBER | VARIABLE | LABEL | 'true' | 'false' | '_')                          # Simple
  | '$' name                                                                            # Marked
  | ('(' expression ')' | '[' expression ']')                                           # Group
  | 'switch' '(' expression ')' '{' switchCase (',' switchCase?)* '}'                   # Switch
  | kind=('Discrete' | 'UnnormDiscrete') '(' name (',' outcome?)+ ')'                   # Discrete
  | name '[' axis (',' axis)* ']' '[' expression ']'                                    # Matrix
  | name PRIME? ('(' arguments? ')' | '.' fallback='default')?                          # Call
  | name '[' arguments ']' ('(' arguments ')')?                                         # Function
  ;

axis : NAME '=' VARIABLE ;

switchCase : ('case' key=expression | 'default') ':' result=expression ;

outcome : object ':' ('otherwise' | expression) ;

arguments : expression (',' expression)* ;

// Words that only some dialects reserve, or that only begin an entry, are names elsewhere.
name : NAME | 'level' | 'terminal' | 'termination' ;

AGGREGATE : NAME [ \t]* '_' ;
NAME : [A-Za-z] TAIL? ;
VARIABLE : '?' TAIL ;
LABEL : '@' TAIL ;
NUMBER : ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+-]? [0-9]+)? ;
PRIME : '\'' ;

COMMENT : '//' ~[\r\n]* -> skip ;
SPACE : [ \t\r\n\f\b]+ -> skip ;
UNEXPECTED : . ;

fragment TAIL : [A-Za-z0-9_-]* [A-Za-z0-9] ;
