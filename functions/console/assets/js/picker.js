// @ts-check
// Lets a select of people be searched.
export {};
