import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { checkScript } from 'gridd/orders';
import { openScriptSystem, scriptPipeline, vb } from '../../support/scriptor.js';

/** The body of MSCSExecute, the text that it leaves in `out`, and other procedures. */
const PROGRAMS = {
  'arguments are passed by reference, unless ByVal or parentheses say otherwise': [
    `a = 1 : b = 1 : c = 1 : d = 1 : Dim e(0) : e(0) = 1
     Bump a : Bump (b) : Call Bump(c) : BumpCopy d : Bump e(0)
     out = a & b & c & d & e(0)`,
    '21212',
    'Sub Bump(n) : n = n + 1 : End Sub\nPrivate Sub BumpCopy(ByVal n)\nn = n + 1\nEnd Sub',
  ],
  "a function's name holds its result, and calls it again with parentheses": [
    'out = Factorial(20) & " " & Twice & " " & IsEmpty(Silent())',
    '2.43290200817664E+18 abab True',
    `Function Factorial(n)
       Factorial = 1
       If n < 2 Then Exit Function
       Factorial = n * FACTORIAL(n - 1)
     End Function
     Function Twice : Twice = "ab" : Twice = Twice & Twice : End Function
     Function Silent() : End Function`,
  ],
  "the top level's variables are shared, and a procedure's are its own": [
    'mine = 1 : Change : out = total & mine & LIMIT',
    '61-5',
    'Dim total\ntotal = 5\nPublic Const LIMIT = -5\nSub Change : total = total + 1 : mine = 2 : End Sub',
  ],
  'If, in one line and in many; Null does not hold': [
    `If Null Then out = "a" Else out = "b" : out = out & "c"
     If 0 Then out = "no" : out = "never"
     If 1 Then If 0 Then out = "no" Else out = out & "d"
     If False Then ' a comment
       out = "no"
     ElseIf "1" Then out = out & "e"
     Else
       out = "no"
     End If`,
    'bcde',
  ],
  'Select Case takes the first match': [
    `For Each n In Array(1, 3, "2", 9, Null)
       Select Case n
         Case 1, 2 : out = out & "low "
         Case 1 + 2, 1
           out = out & "three "
         Case Else out = out & "other "
       End Select
     Next`,
    'low three low other other ',
  ],
  'For reads its bounds once, and leaves its variable past the end': [
    `n = 3
     For i = 1 To n : n = 9 : out = out & i : Next
     For j = 1 To 0 Step -0.5 : out = out & " " & j : Next
     For k = 5 To 1 : out = "never" : Next
     out = out & " " & i & k`,
    '123 1 0.5 0 45',
  ],
  'Exit leaves the loop that it names': [
    `Do
       For i = 1 To 9
         While True
           If i = 2 Then Exit Do
           Exit For
         Wend
       Next
       For i = 2 To 9 : Do : Exit For : Loop : Next
       out = out & i
       If Len(out) = 2 Then Exit Do
     Loop`,
    '22',
  ],
  'Do tests before or after': [
    `Do While i < 2 : i = i + 1 : Loop
     Do Until i = 4 : i = i + 1 : Loop
     Do : i = i + 1 : Loop While False
     Do : i = i + 10 : Loop Until i > 20
     out = i`,
    25,
  ],
  'arrays have dimensions, are copied, and grow': [
    `Dim grid(1, 2), list()
     grid(1, 2) = "x" : other = grid : other(1, 2) = "y"
     ReDim list(0) : list(0) = "kept" : ReDim Preserve list(2)
     out = grid(1, 2) & other(1, 2) & UBound(grid, 2) & LBound(list) & Join(list, "-")`,
    'xy20kept--',
  ],
  'continuations, comments and bracketed names': [
    `Dim [my total], [end]\r\n[my total] = 1 + _  \r\n  2 : Rem two\r\nREM a whole line _\r\n[END] = "a"_\r\n& "b"
     order. [_x y] = [my total] & [end]
     out = order.Value _
       ("_X Y")`,
    '3ab',
  ],
  "a call's first argument may start with a parenthesis or a sign": [
    `Set list = CreateObject("commerce.simplelist")
     list.Add (1 + 2) * 3 : list.Add(4) : list.Add -1 : Call list.Add("z")
     list.Delete 1 : list(0) = list(0) + 1
     With list : .Add .Count : out = .Item(0) & list(1) & list(2) & list(3) : End With`,
    '10-1z3',
  ],
  'Scripting.Dictionary tells letter case, and Commerce.Dictionary does not': [
    `Set s = CreateObject("Scripting.Dictionary") : Set c = Server.CreateObject("Commerce.Dictionary")
     s.Add "a", 1 : s("A") = 2 : s.Item("a") = s("a") + 10 : c.a = 1 : c("A") = 2
     For Each key In s.Keys : out = out & key & s(key) : Next
     For Each key In c : out = out & key & c.Value(key) : Next
     out = out & s.Exists("b") & IsEmpty(s("b")) & s.Count & c.Count`,
    'a11A2a2FalseTrue31',
  ],
  RegExp: [
    `Set zip = New RegExp : zip.Pattern = "(\\d)-(\\d)" : zip.Global = True
     Set found = zip.Execute("1-2 3-4")
     out = zip.Test("x") & zip.Replace("1-2 3-4", "$2$1") & found.Count & found(1) & found(1).SubMatches(0)`,
    'False21 4323-43',
  ],
  'On Error Resume Next holds in its own procedure': [
    `On Error Resume Next
     Fail
     out = Err.Number & Err.Description & reached
     Err.Clear
     If 1 / 0 Then out = out & " " & Err
     Recurse
     out = out & " " & Err.Number`,
    '1001mine 11 28',
    'Dim reached\nSub Fail : Err.Raise 1001, "test", "mine" : reached = "!" : End Sub\nSub Recurse : Recurse : End Sub',
  ],
  "names that JavaScript knows are the script's own": [
    'Dim R, S, constructor, [a"); throw 1; ("] : R = 1 : S = 2 : constructor = 3 : order.[__proto__] = 4\nout = R & S & constructor & order("__proto__")',
    '1234',
  ],
};

/** The body of MSCSExecute, which starts on line 2, and the error. */
const REFUSED = [
  ['x = "open', /^line 2: a string has no closing quote/],
  ['x = 1 +', /^line 2: expected a value, but found the end of the line/],
  ['x = 1 _\n + _\n ?', /^line 4: unexpected character "\?"/],
  ['x = order._total', /^line 2: .* needs brackets/],
  ['\nIf x Then\nx = 1', /^line 6: expected "End If"/],
  ['For i = 1 To 2\nNext i', /^line 3: expected the end of the statement/],
  ['Dim a As Integer', /^line 2: variables have no types/],
  ['Dim a\nDim A', /^line 3: name redefined: A/],
  ['Class Thing\nEnd Class', /^line 2: Class is not supported/],
  ['GoTo away', /^line 2: GoTo/],
  ['On Error GoTo handler', /^line 2: On Error takes/],
  ['Execute "x = 1"', /^line 2: Execute is not defined, or not supported/],
  ['x = Eval("1")', /^line 2: Eval is not defined/],
  ['MsgBox "hello"', /^line 2: MsgBox is not defined/],
  ['Set x = New Thing', /^line 2: New makes only a RegExp/],
  ['Exit For', /^line 2: this Exit is not inside a FOR/],
  ['Const A = 1\nA = 2', /^line 3: illegal assignment/],
  ['order.AddItem("a", 1)', /^line 2: cannot use parentheses when calling a Sub/],
  ['x = MSCSExecute(1)', /^line 2: wrong number of arguments/],
  ['x = .Count', /^line 2: a leading dot needs a With/],
  ['x = #13/13/2000#', /^line 2: #13\/13\/2000# is not a date/],
  [`x = ${'('.repeat(5000)}1`, /^line 2: the script nests more than 100/],
];

const FAILING = [
  ['\nx = 1 / 0', /^line 3: Division by zero$/],
  ['x = Seven() / 0', /^line 2: Division by zero$/],
  ['x = Broken()', /^line 7: Type mismatch: "a" is not a number$/],
  ['If False Then\nElseIf "a" Then\nEnd If', /^line 3: Type mismatch/],
  ['Do\nx = "a"\nLoop While x', /^line 4: Type mismatch/],
  ['Set x = contxt.MessageManager', /^line 2: Object required: contxt is Empty$/],
  ['Set x = 1', /^line 2: Object required/],
  ['x = order.items', /^line 2: .* assigned with Set$/],
  ['order.items.Push 1', /^line 2: Object doesn't support this property or method: SimpleList.Push$/],
  ['x = order.items(0)', /^line 2: Subscript out of range/],
  ['For Each x In order.missing\nNext', /^line 2: Object not a collection: Null$/],
  ['Set x = CreateObject("Scripting.FileSystemObject")', /^line 2: Cannot create the object/],
  ['context.SiteName = "mine"', /^line 2: .*read-only/],
  ['On Error Resume Next\nx = 1 / 0\nOn Error GoTo 0\nErr.Raise 5, , "given up"', /^line 5: given up$/],
];
const PROCEDURES = 'Function Seven : Seven = 7 : End Function\nFunction Broken\nBroken = CInt("a")\nEnd Function';

test('VBScript', async (t) => {
  const { system } = await openScriptSystem(t);
  const run = (script) => system.run(scriptPipeline({ script, language: 'VBScript' }), {});
  const outputOf = async (body, rest) => {
    const { order, errors } = await run(vb(`${body}\norder.out = out`, rest));
    assert.deepEqual(errors, []);
    return order.get('out');
  };
  const failureOf = async (script) => {
    const { level, errors } = await run(script);
    assert.equal(level, 3, script);
    return errors[0].replace(/^Scriptor: /, '');
  };

  await t.test('expressions have the types and values of expressions.txt', async () => {
    const text = readFileSync(new URL('expressions.txt', import.meta.url), 'utf8');
    const cases = text.split('\n').filter((line) => line.includes(' => ') && !line.startsWith('# '));
    const expressions = cases.map((line) => line.split(' => ')[0]);
    const results = await outputOf(
      `ten = 10 : tenText = "10" : word = "abc" : nought = Null
       On Error Resume Next
       ${expressions.map((expression) => `x = ${expression}\nout = out & Shown(x) & vbLf`).join('\n')}`,
      `Function Shown(x)
         If Err Then Shown = "error " & Err.Number Else Shown = RTrim(TypeName(x) & " " & x)
         Err.Clear
       End Function`,
    );
    const actual = results.split('\n', cases.length).map((result, at) => `${expressions[at]} => ${result}`);
    assert.deepEqual(actual, cases);
  });

  for (const [behaviour, [body, expected, rest]] of Object.entries(PROGRAMS)) {
    await t.test(behaviour, async () => assert.equal(await outputOf(body, rest), expected));
  }

  await t.test('what is malformed or not supported is refused with its line, by the check too', async () => {
    for (const [body, expected] of REFUSED) {
      const failure = await failureOf(vb(body));
      assert.match(failure, expected);
      const { line, message } = await checkScript(vb(body));
      assert.equal(`line ${line}: ${message}`, failure);
    }
    assert.match(await failureOf(`Option Explicit\n${vb('Dim a\na = b')}`), /^line 4: variable is undefined: b/);
  });

  await t.test('a failure at run time has its line', async () => {
    for (const [body, expected] of FAILING) assert.match(await failureOf(vb(body, PROCEDURES)), expected);
  });
});
