// The .fmdp language. docs/language.md gives its meaning.
//
// Chains of one precedence level are loops and not recursion, so that a long sum or a long `else if` chain
// costs no depth. A file is parsed a statement at a time.
grammar Fmdp;

statement
  : importStatement | constantStatement | typeStatement | variableStatement | defStatement | relationStatement
  | defaultStatement | actionStatement | forStatement | ifStatement | clauseStatement | nameStatement
  ;

importStatement: 'import' (STRING | NAME '.' NAME) ';';
constantStatement: keyword=('param' | 'const') NAME indices? (':' type)? '=' expression ';';
typeStatement: 'type' NAME '=' type ';';
variableStatement: keyword=('state' | 'control' | 'random') NAME indices? ':' type (sign=('=' | '~') expression)? ';';
defStatement: 'def' NAME parameters? (block | (':' type)? '=' expression ';');
relationStatement: 'relation' NAME indices '=' '{' (tuple (',' tuple)* ','?)? '}' ';';
defaultStatement: 'default' NAME? block;
actionStatement: 'action' NAME parameters? block;
forStatement: 'for' generators body;
ifStatement: 'if' expression body ('else' 'if' expression body)* ('else' body)?;

clauseStatement
  : keyword=('reward' | 'cost' | 'require' | 'terminal' | 'weight' | 'concurrency' | 'discount' | 'horizon')
    expression ';'
  | keyword='basis' expression (',' expression)* ';'
  ;

// An assignment, or the use of a `def` that holds statements.
nameStatement: initial='initial'? NAME prime='\''? arguments? (sign=('=' | '~') expression)? ';';

block: '{' statement* '}';
body: block | ':' statement;

indices: '(' type (',' type)* ')';
parameters: '(' (parameter (',' parameter)*)? ')';
parameter: NAME (':' type)?;
type: '{' NAME (',' NAME)* ','? '}' | sum ('..' sum)?;
generators: generator (',' generator)* ('if' disjunction)?;
generator: NAME 'in' type;
tuple: '(' sum (',' sum)* ')' | NAME | NUMBER;

expression: conditional | disjunction;
conditional: 'if' expression 'then' expression ('else' 'if' expression 'then' expression)* 'else' expression;
disjunction: conjunction ('or' conjunction)*;
conjunction: negation ('and' negation)*;
negation: 'not' negation | comparison;
comparison: sum (operators+=('==' | '!=' | '<' | '<=' | '>' | '>=') sum)*;
sum: product (operators+=('+' | '-') product)*;
product: unary (operators+=('*' | '/' | '%') unary)*;
unary: '-' unary | primary;

primary
  : NUMBER
  | truth=('true' | 'false')
  | otherwise='otherwise'
  | NAME prime='\''? arguments?
  | '(' expression ')'
  | '[' expression (',' expression)* ','? ']'
  | caseExpression
  ;

// `f(a, b)`, `discrete(v: p, w: q)`, `sum(e for m in T)` and `discrete(v: p for v in T)`.
arguments: '(' (argument ('for' generators | (',' argument)* ','?))? ')';
argument: expression (':' expression)?;

caseExpression: 'case' expression (',' expression)* 'of' '{' (row ';')+ '}';
row: pattern (',' pattern)* ':' expression;
pattern: '_' | sum ('..' sum)?;

NUMBER: (DIGITS ('.' DIGITS)? | '.' DIGITS) ([eE] [+-]? DIGITS)?;
NAME: [a-zA-Z_] [a-zA-Z_0-9]* | '`' (~[`\n] | '``')+ '`';
STRING: '"' ~["\n]* '"';

SPACE: [ \t\n]+ -> skip;
LINE_COMMENT: '//' ~[\n]* -> skip;
BLOCK_COMMENT: '/*' .*? '*/' -> skip;
UNCLOSED_COMMENT: '/*' (~[*] | '*'+ ~[*/])* '*'* EOF;
UNEXPECTED: .;

fragment DIGITS: [0-9]+;
